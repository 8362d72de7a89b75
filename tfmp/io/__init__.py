"""Our own files and their migrations, and the formats that we export."""
