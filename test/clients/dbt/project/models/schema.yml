sources:
  - name: public
    tables: [{ name: customers }]
  - name: sales
    tables: [{ name: orders }]
models:
  - name: customer_totals
    description: What each customer has spent
    columns:
      - name: customer_id
        description: The buyer's key
        data_tests: [unique, not_null]
      - name: plan
        data_tests:
          - relationships: { arguments: { to: "ref('plans')", field: plan } }
snapshots:
  - name: customer_history
    relation: source('public', 'customers')
    config: { unique_key: id, strategy: check, check_cols: [name] }
