import sys

from ranbox_gui.window.launch import main

sys.exit(main())
