# Two users, each with a private database in ./data. This is also Duckgres's form.
host: 0.0.0.0
port: 5432
data_dir: ./data

users:
  alice: ${ALICE_PASSWORD}
  bob: ${BOB_PASSWORD}
