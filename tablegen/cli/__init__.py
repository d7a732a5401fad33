"""Commands, exit statuses and progress. Heavy imports wait until a command runs, so that --help is quick."""
