"""What the Explore tab shows of any table, as arrays that the window and exported figures both draw.

A `View` is what the user has chosen. A `Ruler` lays one column out along a line, and a `Span` is the stretch of it
that is on show. `picture_of` bins the rows within the spans afresh for every view. All that a `Picture` holds
is placed from 0 to 1 across its frame, so no drawing library meets a date or a number that it cannot resolve.
"""
