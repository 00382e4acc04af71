import sys

from trendcycle.cli import main

sys.exit(main())
