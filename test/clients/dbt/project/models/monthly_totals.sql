{{ config(materialized='materialized_view') }}

select date_trunc('month', placed_at) as month, sum(total) as total from {{ source('sales', 'orders') }} group by 1
