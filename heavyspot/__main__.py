import sys

from heavyspot.cli import main

sys.exit(main())
