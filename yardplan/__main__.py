"""`python -m yardplan`."""

from yardplan.cli.app import main

if __name__ == "__main__":
    main()
