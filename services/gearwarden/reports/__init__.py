"""Charts, printable reports and spreadsheets. The pages and the command line share them."""
