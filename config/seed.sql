-- A small shop and its web events, the same on every run. It changes nothing if one of its tables exists.
BEGIN;

CREATE TABLE customers (
  id integer PRIMARY KEY,
  name text NOT NULL,
  email text NOT NULL UNIQUE,
  country char(2) NOT NULL,
  joined date NOT NULL
);

CREATE TABLE products (
  id integer PRIMARY KEY,
  name text NOT NULL,
  category text NOT NULL,
  price numeric(8, 2) NOT NULL
);

CREATE TABLE orders (
  id integer PRIMARY KEY,
  customer_id integer NOT NULL REFERENCES customers,
  placed_at timestamptz NOT NULL,
  status text NOT NULL
);

CREATE TABLE order_items (
  order_id integer NOT NULL REFERENCES orders,
  product_id integer NOT NULL REFERENCES products,
  quantity integer NOT NULL,
  price numeric(8, 2) NOT NULL,
  PRIMARY KEY (order_id, product_id)
);

CREATE TABLE events (
  id bigint NOT NULL,
  customer_id integer,
  event text NOT NULL,
  occurred_at timestamptz NOT NULL,
  properties jsonb NOT NULL
);

INSERT INTO customers
SELECT n,
  (ARRAY['Ada', 'Bo', 'Chen', 'Dara', 'Emil', 'Fatima', 'Gus', 'Hana', 'Ivo', 'Jo'])[n % 10 + 1] || ' ' ||
    (ARRAY['Abara', 'Berg', 'Costa', 'Diaz', 'Endo', 'Faber', 'Gupta'])[n % 7 + 1],
  'customer' || n || '@example.com',
  (ARRAY['US', 'US', 'US', 'DE', 'DE', 'GB', 'JP', 'BR', 'IN'])[n * 5 % 9 + 1],
  DATE '2024-01-01' + n * 37 % 366
FROM generate_series(1, 200) AS n;

INSERT INTO products VALUES
  (1, 'Kettle', 'kitchen', 39.90), (2, 'Teapot', 'kitchen', 24.50), (3, 'Chef''s knife', 'kitchen', 74.00),
  (4, 'Desk lamp', 'office', 45.00), (5, 'Notebook', 'office', 6.80), (6, 'Fountain pen', 'office', 32.00),
  (7, 'Tent', 'outdoors', 189.00), (8, 'Head torch', 'outdoors', 27.90), (9, 'Water bottle', 'outdoors', 14.20),
  (10, 'Rubber duck', 'toys', 3.50), (11, 'Kite', 'toys', 19.00);

INSERT INTO orders
SELECT n, n * n % 199 + 1,
  TIMESTAMPTZ '2025-01-01 00:00+00' + n * INTERVAL '261 minutes',
  CASE WHEN n % 23 = 0 THEN 'refunded' WHEN n > 1980 THEN 'placed' ELSE 'delivered' END
FROM generate_series(1, 2000) AS n;

INSERT INTO order_items
SELECT orders.id, products.id, (orders.id + products.id) % 3 + 1, products.price
FROM orders JOIN products ON products.id = orders.id % 11 + 1 OR orders.id * products.id % 13 = 1;

INSERT INTO events
SELECT n,
  CASE WHEN n % 3 > 0 THEN n * 31 % 200 + 1 END,
  CASE WHEN n % 29 = 0 THEN 'checkout' WHEN n % 7 = 0 THEN 'add_to_cart' ELSE 'pageview' END,
  TIMESTAMPTZ '2025-01-01 00:00+00' + n * INTERVAL '26 minutes',
  jsonb_build_object(
    'path', '/products/' || n % 11 + 1,
    'browser', (ARRAY['Chrome', 'Chrome', 'Chrome', 'Safari', 'Firefox'])[n % 5 + 1])
FROM generate_series(1, 20000) AS n;

COMMIT;
