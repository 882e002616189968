"""A released command path."""

from ..settings.reference import main

if __name__ == "__main__":
    main()
