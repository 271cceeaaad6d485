"""Error-rate campaigns: cut into shards, run in parallel, and resumed from a journal."""
