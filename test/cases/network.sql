-- Network and hardware addresses.
create table hosts (id int, ip inet, net cidr, mac macaddr);
insert into hosts values (1, '10.1.2.3', '10/8', '08:00:2B:01:02:03'), (2, '9.200.0.1/12', '9.192/12', 'ff-00-00-00-00-01'), (3, '2001:db8::7/64', '2001:db8::/32', null), (4, '::ffff:1.2.3.4', '::ffff:1.2.3.0/120', '0800.2b01.0204'), (5, null, null, null), (6, '10.1.2.3/8', '10.1.2.3/32', null), (7, '0.0.0.0/0', '0/0', null), (8, 'fe80::1', 'fe80::/10', null), (9, '1:0:0:2::', '1:0:0:2::/64', null);
select id from hosts order by ip, id;
select id from hosts order by net desc, id;
select host(ip), family(ip), masklen(ip), text(ip), ip::text, concat(ip), abbrev(ip), to_json(ip), array[ip]::text, ip || '' from hosts order by id;
select abbrev(net), net::inet, net::text, host(net), ip::cidr, network(ip), broadcast(ip), netmask(ip), hostmask(ip) from hosts order by id;
select ip < net, ip = net, ip >= net, ip << net, ip <<= net, net >> ip, ip >>= net, ip && net, ip << '10.0.0.0/8', inet_same_family(ip, '::1') from hosts order by id;
select ~ip, ip & net, ip | net, ip + 300, 1 + ip, ip - net, inet_merge(ip, net), set_masklen(ip, 9), set_masklen(net, 3), set_masklen(ip, -1) from hosts where id not in (8) order by id;
select min(ip), max(ip), min(net), count(distinct ip), array_agg(distinct family(ip)) from hosts;
select network(set_masklen(ip, 8)), count(*) from hosts where family(ip) = 4 group by 1 order by 1;
select a.id, b.id from hosts a join hosts b on a.ip <<= b.net where a.ip between '9.0.0.0' and '11.0.0.0' or a.ip = any ('{fe80::1}') order by 1, 2;
select id from hosts where ip in ('10.1.2.3/32', 'FE80::1') order by 1;
select (id || '.1/16')::cidr, upper(mac::text)::macaddr, trunc(mac), ~mac, mac & '00:ff:00:ff:00:ff', mac | mac, mac < '09:00:00:00:00:00' from hosts where id < 5 order by mac, id;
select '255.255.255.255'::inet + 1;
select '::1'::inet - '1.1.1.1'::inet;
select 'ffff::'::inet - '1::'::inet;
select set_masklen('1.2.3.4'::inet, 33);
select (id || '.1.1.1/8')::cidr from hosts;
