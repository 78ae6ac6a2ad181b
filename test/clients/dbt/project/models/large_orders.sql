select * from {{ ref('staged_orders') }} where total >= 100
