{{ config(materialized='table', indexes=[{'columns': ['customer_id'], 'unique': true}]) }}

select c.id as customer_id, p.plan, sum(o.total) as spent,
  {{ dbt.listagg('o.id::text', "','", 'order by o.id', 2) }} as first_orders,
  {{ dbt.datediff('c.joined', 'max(o.placed_at)', 'day') }} as days_to_last_order,
  {{ dbt.split_part('c.email', "'@'", 2) }} as domain
from {{ source('public', 'customers') }} c
join {{ ref('staged_orders') }} o on o.customer_id = c.id
left join {{ ref('plans') }} p on p.plan = c.profile ->> 'plan'
group by c.id, p.plan
