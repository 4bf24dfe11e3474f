#!/usr/bin/env python
from auscult.cli import main

if __name__ == "__main__":
    main()
