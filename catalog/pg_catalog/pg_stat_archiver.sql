SELECT 0 AS archived_count, 0 AS failed_count
