-- pg_monitor is a member of pg_read_all_settings, pg_read_all_stats and pg_stat_scan_tables.
SELECT roleid, 3373 AS member, 10 AS grantor, false AS admin_option FROM (VALUES (3374), (3375), (3377)) v (roleid)
