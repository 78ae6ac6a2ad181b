-- There is no background writer, but monitoring tools expect the one row.
SELECT 0 AS checkpoints_timed, 0 AS checkpoints_req, 0 AS checkpoint_write_time, 0 AS checkpoint_sync_time,
  0 AS buffers_checkpoint, 0 AS buffers_clean, 0 AS maxwritten_clean, 0 AS buffers_backend,
  0 AS buffers_backend_fsync, 0 AS buffers_alloc
