"""Works out what a file holds, for `inspect` and `init --from`. It stores nothing."""
