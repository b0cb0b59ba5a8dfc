#!/bin/sh
# Puts the RanBox in this folder into your desktop's application menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/ranbox-gui.desktop"
    printf 'Exec="%s/ranbox-gui" %%f\nIcon=%s/ranbox-gui.svg\n' "$here" "$here"
} > "$menu/ranbox-gui.desktop"
echo "Added $menu/ranbox-gui.desktop"
