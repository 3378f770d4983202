"""`python -m hdstore` is the same as `hdstore`."""

from hdstore.cli import main

if __name__ == "__main__":
    main()
