"""What is plotted, described once for the page and for the paper's figure files."""
