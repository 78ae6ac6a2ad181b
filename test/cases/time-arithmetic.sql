-- Arithmetic, casts and constructors of dates, times and intervals.
create table moments (id int, d date, t time, ts timestamp, tz timestamptz, span interval);
insert into moments values
  (1, '2024-01-31', '23:30:15.25', '2024-01-31 08:00:00.5', '2024-03-09 07:30+00', '1 mon 1 day 01:30'),
  (2, '1969-12-31', '00:00', '1969-12-31 23:59:59.999999', '2024-11-02 05:30+00', '1 day'),
  (3, '0044-03-15 BC', '12:00', '0044-03-15 12:00 BC', '1883-01-01 00:00+00', '-1 year -2 days +03:00:00.000001'),
  (4, null, null, null, null, null);
select d + 1, 7 + d, d - 31, d - date '2000-01-01', d + span, span + d, d - span, d + t, t + d from moments;
select t + span, t - span, t - time '12:00', ts + span, ts - span, ts - timestamp '2000-02-29 12:00' from moments;
select tz + span, tz - span, span + tz, tz - timestamptz '2024-01-01 12:00+00' from moments;
select age(ts, timestamp '2000-02-29 12:00'), age(timestamp '2025-03-30', ts), age(tz, '2023-01-31 10:00+00') from moments;
select -span, span + span, span - interval '90 min', span * 2, 0.3 * span, span * -1.7, span / 7, span / -0.4 from moments;
select justify_hours(span * 40), justify_days(span * 40), justify_interval(span * 40) from moments;
select justify_hours('1 day -25 hours'), justify_days('1 mon -1 day'), justify_interval('1 mon -1 hour');
select sum(span), avg(span), sum(distinct span), min(span), max(span), sum(span) filter (where id > 5) from moments;
select id, sum(span) over (order by id), avg(span) over (order by id) from moments order by id;
select interval '1 day -1 hour' = '23 hours', interval '1 day -1 hour' < '23:30', interval '1 mon' = '30 days';
select v from (values (interval '1 day -1 hour'), ('23:30'), ('22:00'), ('-1 mon 31 days')) t (v) order by v;
select span / 0 from moments;
select date 'infinity' - d from moments;
select timestamp 'infinity' - ts from moments;
select date 'infinity' + 1, timestamp '-infinity' + interval '1 day', timestamptz 'infinity' - interval '1 mon';
select isfinite(d), isfinite(ts), isfinite(tz), isfinite(span), isfinite(date 'infinity') from moments;

select d::timestamp, d::timestamptz, ts::date, ts::time, ts::timestamptz, tz::date, tz::time, tz::timetz, t::interval, span::time from moments;
select d::text, t::text, ts::text, tz::text, span::text, ts::varchar(7) from moments;
select d::text::date, t::text::time, ts::text::timestamp, tz::text::timestamptz, span::text::interval from moments;
select v::date, v::timestamp, v::timestamptz from (values ('2024-02-29'), ('2024-02-29T23:59:59.1234567Z'), ('2024-02-29 10:00'),
  ('2024-02-29 10:00:00-0330'), ('2024-02-29T10:00:00+05:45'), ('Feb 29, 2024'), ('2024-02-29 24:00:00'), ('-infinity'), (null)) t (v);
select v::date from (values ('2023-02-29')) t (v);
select v::timestamptz from (values ('2024-01-01 10:00:00+25')) t (v);
select v::timestamp from (values ('soon')) t (v);
select ts::timestamp(0), tz::timestamptz(2), t::time(1), time '23:59:59.9'::time(0), timestamp '1999-12-31 23:59:58.5'::timestamp(0) from moments;
select span::interval year, span::interval month, span::interval day, span::interval hour, span::interval minute, span::interval(2) from moments;
select timetz '10:00+02' + interval '15 hours', date '2024-01-01' + timetz '10:00+02', timetz '10:00:00.55-03:30'::timetz(1), timetz '10:00+02'::time;

select make_date(2024, 2, 29), make_date(-44, 3, 15), make_time(24, 0, 0), make_time(8, 15, 23.5), make_timestamp(2024, 12, 31, 23, 59, 60), make_date(null, 1, 1);
select make_interval(), make_interval(1, 2, 3, 4, 5, 6, 7.5), make_interval(days => -10, mins => 90), make_interval(secs => 0.0000015);
select make_timestamptz(2024, 7, 1, 12, 0, 0), make_timestamptz(2024, 7, 1, 12, 0, 0, 'Europe/Oslo'), make_timestamptz(2024, 7, 1, 12, 0, 0, '+0230'), make_timestamptz(2024, 7, 1, 12, 0, 0, 'PST');
select make_date(2023, 2, 29);
select make_date(0, 1, 1);
select make_time(10, 60, 0);
select make_timestamptz(2024, 1, 1, 0, 0, 0, '2');
select to_timestamp(0), to_timestamp(1710063000.123456), to_timestamp(-1.5), to_timestamp('infinity'), to_timestamp(null);
select to_timestamp('nan');

select (date '2024-01-01', date '2024-02-01') overlaps (date '2024-02-01', date '2024-03-01'), (date '2024-03-01', date '2024-01-01') overlaps (date '2024-02-01', interval '1 day'),
  (time '10:00', time '10:00') overlaps (time '10:00', interval '1 hour'), (timestamp '2024-01-01', null::timestamp) overlaps (timestamp '2023-01-01', timestamp '2025-01-01'),
  (timestamp '2024-01-01', null::timestamp) overlaps (timestamp '2024-06-01', timestamp '2025-01-01');
select * from generate_series(timestamp '2024-01-31', '2024-04-30', '1 month');
select generate_series(timestamp '2024-01-02', '2024-01-01', '-8 hours');
select id, count(*) from moments, generate_series(ts, ts + interval '1 day', '6 hours') group by id;
select * from generate_series(timestamp '2024-01-01', '2024-02-01', '0 days');
select now() = current_timestamp, now()::date = current_date, localtimestamp = now()::timestamp, localtime = now()::time, current_time = now()::timetz,
  clock_timestamp() >= now(), timeofday() like '% UTC', age(current_date::timestamp), current_timestamp(0) = now()::timestamptz(0);
select max(v), min(v) from (values (interval '1 day -1 hour'), ('23:30'), ('22:00')) t (v);
