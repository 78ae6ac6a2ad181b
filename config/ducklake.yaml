# One lake for everyone, with metadata in PostgreSQL and Parquet files in S3. Any number of servers can share it.
users:
  etl: ${ETL_PASSWORD}
  bi: { password: "${BI_PASSWORD}", read_only: true }
  # This user has a private lake under data_dir instead.
  scratch:
    password: ${SCRATCH_PASSWORD}
    ducklake: { metadata_store: local }

ducklake:
  metadata_store: postgres:host=metadata.internal dbname=ducklake user=ducklake password=${METADATA_PASSWORD}
  object_store: s3://warehouse/lake/
  s3_provider: credential_chain
  s3_region: eu-west-1
