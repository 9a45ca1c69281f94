#!/usr/bin/env python
from emclab.cli import main

if __name__ == "__main__":
    main()
