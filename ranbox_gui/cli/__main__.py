import sys

from ranbox_gui.cli.main import main

sys.exit(main())
