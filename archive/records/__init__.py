"""What an archive holds, as plain values: runs, campaigns, bounds and scores. Nothing here touches a file."""
