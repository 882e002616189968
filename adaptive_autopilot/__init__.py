"""Retrospective cost adaptive control for multicopters that run stock PX4.

The supported interfaces are the command line, the launch files, the parameters, the topics and
services, and the flight table described in docs/analysis.md. Every other module is internal.
"""

__version__ = "0.1.0"
