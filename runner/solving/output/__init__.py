"""Those plans for people: on the terminal, as timetables and maps, and on one page."""
