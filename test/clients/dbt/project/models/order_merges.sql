{{ config(materialized='incremental', unique_key='id', incremental_strategy='merge') }}

select id, total from {{ ref('large_orders') }}
