"""What every package needs: errors, warnings, checks, seeds, files, locks and graph-tool."""
