FROM (VALUES
  ('10003', 'CATALOG NAME', NULL, 'Y'),
  ('17', 'DBMS NAME', NULL, 'PostgreSQL'),
  ('28', 'IDENTIFIER CASE', 3, NULL),
  ('85', 'NULL COLLATION', 0, NULL)
) v (implementation_info_id, implementation_info_name, integer_value, character_value)
