select id, customer_id, total, placed_at, {{ dbt.date_trunc('month', 'placed_at') }} as month
from {{ source('sales', 'orders') }}
