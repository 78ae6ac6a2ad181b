SELECT pid, false AS gss_authenticated, false AS encrypted FROM pg_catalog.pg_stat_activity
