{{ config(materialized='incremental', unique_key='id', on_schema_change='append_new_columns') }}

select id, total {% if is_incremental() %}, customer_id {% endif %}
from {{ ref('staged_orders') }}
{% if is_incremental() %} where id >= (select max(id) from {{ this }}) {% endif %}
