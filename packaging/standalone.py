"""The entry point of both programs in the standalone folder, which tells them apart by name."""

import sys
from pathlib import Path

if Path(sys.executable).stem == "ranbox":
    from ranbox_gui.cli.main import main
else:
    from ranbox_gui.window.launch import main

sys.exit(main())
