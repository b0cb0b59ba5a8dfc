"""Starting boxes at the crowded spots in pairs of columns, for clusters that a random start would miss."""
