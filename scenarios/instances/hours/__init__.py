"""The windows of stops and the shifts of vehicles, as times on one clock."""
