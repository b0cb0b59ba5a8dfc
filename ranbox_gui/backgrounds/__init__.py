"""What a box's rows are compared with. A background that serves one question is in that question's folder."""
