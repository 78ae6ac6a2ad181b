-- Time zones, and the hours in which New York's clocks change.
create table instants (tz timestamptz);
insert into instants values ('2024-03-09 07:30+00'), ('2024-03-10 07:30+00'), ('2024-11-02 05:30+00'), ('2024-11-03 05:30+00'), ('2024-11-03 06:30+00'),
  ('1883-01-01 00:00+00'), ('infinity'), (null);
select tz at time zone 'Asia/Kathmandu', tz at time zone 'utc', tz at time zone 'PDT', tz at time zone 'UTC+3', tz at time zone '-05:30',
  tz at time zone interval '-05:30', tz at time zone 'CET', tz at time zone 'MSK', timezone('AAA3BBB,M3.2.0,M11.1.0', tz) from instants;
select v at time zone 'America/New_York', timezone('america/new_york', timezone('UTC', v)), v at time zone 'EST5EDT', v at time zone interval '2 hours'
  from (values (timestamp '2024-03-10 02:30'), ('2024-11-03 01:30'), ('-infinity')) t (v);
select zone, timestamptz '2024-07-01 12:00+00' at time zone zone, timestamp '2024-03-31 02:30' at time zone zone
  from unnest(array['Europe/Oslo', 'JST', '+02', null]) zone;
select timetz '10:00+02' at time zone 'UTC', timetz '23:00-01' at time zone interval '05:30', timetz '10:00+02' at time zone 'Asia/Tokyo';
select date_trunc('day', tz, 'Australia/Lord_Howe'), date_trunc('hour', tz, 'Asia/Kolkata'), date_trunc('month', tz, 'UTC-2') from instants;
select now() at time zone 'Middle/Earth';
select now() at time zone interval '1 day';

set time zone 'America/New_York';
select tz, tz + interval '1 day', tz + interval '24 hours', tz - interval '1 mon 1 day 1 hour', tz + interval '0' from instants;
select tz, date_trunc('hour', tz), date_trunc('day', tz), date_trunc('week', tz), date_trunc('year', tz), date_bin('1 day', tz, '2024-01-01') from instants;
select tz::text, tz::date, tz::time, tz::timetz, tz::timestamp, tz::timestamp::timestamptz, tz::date::timestamptz, to_json(tz) from instants;
select date_part('hour', tz), date_part('day', tz), date_part('timezone', tz), date_part('timezone_minute', tz), date_part('epoch', tz) from instants;
select tz - '2024-03-01', age(tz, '2024-03-01'), tz > date '2024-11-03', tz = timestamp '2024-11-03 01:30' from instants where isfinite(tz);
select to_char(tz, 'YYYY-MM-DD HH24:MI'), to_char(tz, 'HH24 TZ tz OF TZH:TZM') from instants;
select v::timestamptz, to_timestamp(v, 'YYYY-MM-DD HH24:MI') from (values ('2024-03-10 02:30'), ('2024-11-03 01:30')) t (v);
select * from generate_series(timestamptz '2024-03-09', '2024-03-12', '1 day');
select * from generate_series(timestamptz '2024-11-03', '2024-11-03 03:00', '1 hour');
select * from generate_series(timestamptz '2024-11-02 01:30', '2024-11-05', '1 day');
select * from generate_series(timestamptz '2024-03-09 02:30', '2024-03-12', '1 day');
set datestyle = 'German';
select tz::text, tz::date::text, tz::timestamp::text, to_json(tz::date) from instants;
select max(x), min(x), greatest(min(x), '07:00+00'), count(distinct x), percentile_disc(0.5) within group (order by x) from unnest('{10:00+05,08:00+00,09:00+01,03:00-02}'::timetz[]) x;
