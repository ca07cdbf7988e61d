// Each column type with awkward values, as literals. The values of one type all read as different ones.

export interface Type {
  readonly name: string;
  readonly values: readonly string[];
  /** Stored values that read as a null, besides NULL. */
  readonly nulls?: readonly string[];
}

const quoted = (...texts: string[]) => texts.map((text) => `'${text.replaceAll("'", "''")}'`);
const type = (name: string, values: string[], nulls?: string[]): Type => ({ name, values, nulls });

const WIDE = ["0", "-1", "9007199254740992", "9007199254740993", "9223372036854775807", "-9223372036854775807"];
const DOUBLES = ["0.1", "0.30000000000000004", "2", "-1e-300", "1.7976931348623157e308", "123456789012345680000"];
const SINGLES = ["0.1", "16777216", "1.1754944e-38", "3.4e38", "1.0000001", "1.0000002", "-2.5"];
const TEXTS = quoted("", " ", "a", "A", "a ", "007", "it's", "é", "e\u0301", "👩‍🔬", "NULL", "a\tb\nc");
const PADDED = quoted("", "a", "A", " a", "abcde", "é");
const LONG_DECIMALS = [
  "0.0000000001",
  "12345678901234567890.0123456789",
  "99999999999999999999.9999999999",
  "-1.5",
  "7",
];
const MOMENTS = quoted(
  "2024-01-01 00:00:00",
  "2024-03-10 02:30:00.123456",
  "1999-12-31 23:59:59.999999",
  "2001-09-09 01:46:40.5",
  "2024-02-29 00:00:00.000001",
);
const JSONS = quoted(
  '{"b": 1,   "a": [1.0, 1.50, null]}',
  '{"n": 123456789012345678901234567890, "x": 0.1234567890123456789012345}',
  "[]",
  '"text"',
  "1e2",
  "true",
  '{"é": {"deep": [[9007199254740993]]}}',
);

export const SQLITE_TYPES: readonly Type[] = [
  type("integer", WIDE, ["''"]),
  type("unsigned big int", WIDE),
  type("real", DOUBLES, ["''"]),
  type("text", [...TEXTS, "x'00ff'", "'\\x01'", "'a' || char(0) || 'b'", "cast(x'43616fe9' as text)"]),
  type("varchar(3) collate nocase", TEXTS),
  type("text collate rtrim", TEXTS),
  type("blob", ["x''", "x'89504e47'", "x'00'", "'\\x02'", "'text'", "12", "1.5"]),
  type("", ["x'00'", "'\\x01'", "1", "1.0", "'1'", "''", "9007199254740993"]),
  type("numeric", ["1", "1.5", "9007199254740993", "'abc'", "x'31'", "'2024-01-01'"]),
  type("string", ["123", "'abc'", "1e100"]),
  type("decimal(30,10)", ["1", "0.1", "9007199254740993", "1e25"], ["''"]),
  type("boolean", ["1", "'false'"]),
  type("bool", ["'T'", "0"]),
  type("date", quoted("2024-01-01", "2024-01-02 00:00:00", "0001-01-01", "9999-12-31T23:59")),
  type("datetime", [...MOMENTS, ...quoted("2024-01-02T10:00:00Z", "2024-01-04 01:00-02:30")], quoted("", "0000-00-00")),
  type("json", JSONS, ["'null'"]),
  type("json text", JSONS, ["'null'"]),
];

export const POSTGRES_SETUP: string = `create extension citext; create extension hstore;
  create type mood as enum ('sad', 'so so', '1', 'NULL', 'a,"b"');
  create type pair as (n integer, s text);
  create domain price as numeric(30,10); create domain net as price; create domain moods as mood[];
  create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`;

export const POSTGRES_TYPES: readonly Type[] = [
  type("boolean", ["true", "false"]),
  type("smallint", ["0", "-32768", "32767"]),
  type("integer", ["0", "-2147483648", "1073741824"]),
  type("bigint", WIDE),
  type("real", [...SINGLES, "'-0'"]),
  type("double precision", [...DOUBLES, "'-0'", "5e-324"]),
  type("numeric(6,2)", ["1", "1.01", "-9999.99", "0"]),
  type("numeric(30,10)", LONG_DECIMALS),
  type("numeric(19,0)", WIDE),
  type("numeric(5,-2)", ["100", "-9999900"]),
  type("numeric", [...LONG_DECIMALS, "1.500", "2.0"]),
  type("numeric", WIDE),
  type("net", LONG_DECIMALS),
  type("money", quoted("1.01", "-92233720368547758.08")),
  type("text", [...TEXTS, ...quoted("\\N", "\\x00", "\\")]),
  type("text collate caseless", TEXTS),
  type("varchar(9)", TEXTS),
  type("char(5)", PADDED),
  type("citext", TEXTS),
  type("name", TEXTS),
  type('"char"', quoted("a", "A", "\\351")),
  type("bytea", quoted("", "\\x00", "\\x89504e47", "\\x5c")),
  type("date", quoted("2024-02-29", "0001-01-01", "9999-12-31")),
  type("timestamp", [...MOMENTS, ...quoted("0001-01-01 00:00:00.000001", "9999-12-31 23:59:59.999999")]),
  type("timestamp(0)", quoted("2024-01-01", "2024-01-01 10:00:01")),
  type("timestamptz", [...MOMENTS, "'1890-01-01 10:00:00.000007+05:45'"]),
  type("time", quoted("00:00", "24:00", "10:30:00.123456")),
  type("timetz", quoted("10:00+01", "09:00+00")),
  type("interval", quoted("1 day", "24 hours", "-1 year 2 mons 0.000001 seconds")),
  type("uuid", quoted("A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "00000000-0000-0000-0000-000000000000")),
  type("json", [...JSONS, `'{"a":1,"a":2}'`], ["'null'"]),
  type("jsonb", JSONS, ["'null'"]),
  type("jsonpath", quoted("$.a[*] ? (@ > 1)", "$")),
  type("xml", quoted("<a b='1'> x </a>", "text")),
  type("inet", quoted("10.0.0.1", "10.0.0.1/8", "::ffff:1.2.3.4")),
  type("cidr", quoted("10/8", "2001:db8::/32")),
  type("macaddr", quoted("08:00:2b:01:02:03")),
  type("macaddr8", quoted("08:00:2b:01:02:03:04:05")),
  type("bit(3)", ["b'001'", "b'100'"]),
  type("varbit", ["b''", "b'0'", "b'00'"]),
  type("point", quoted("(0.1,0.30000000000000004)", "(1,2)")),
  type("line", quoted("{1,-1,0}")),
  type("lseg", quoted("[(0,0),(1,1)]")),
  type("box", quoted("(0,0),(2,2)", "(1,1),(3,3)")),
  type("path", quoted("[(0,0),(1,1)]", "((0,0),(1,1))")),
  type("polygon", quoted("((0,0),(1,1),(1,0))")),
  type("circle", quoted("<(0,0),1>", "<(5,5),1>")),
  type("tsvector", quoted("a:1 'b c':2A", "")),
  type("tsquery", quoted("a & !b")),
  type("int4range", quoted("[1,5]", "empty", "(,)")),
  type("tstzrange", quoted("[2024-01-01 10:00:00.123456+01,)")),
  type("nummultirange", quoted("{[1.50,2),[3,4]}", "{}")),
  type("oid", ["0", "4294967295"]),
  type("pg_lsn", quoted("16/B374D848")),
  type("hstore", quoted('a=>1, "b c"=>NULL', "")),
  type("mood", quoted("sad", "1", "NULL", 'a,"b"')),
  type("pair", quoted('(1,"a b")', "(,)")),
  type("integer[]", quoted("{}", "{1,NULL}", "{{1,2},{3,4}}", "[0:1]={5,6}")),
  type("text[]", quoted('{"",NULL,"NULL"}', '{"a,b","c\\"d","e\\\\f"}', '{" a "}')),
  type("char(3)[]", quoted("{a,abc}")),
  type("mood[]", quoted("{}", '{sad,"so so",1}', '{"NULL",NULL,"a,\\"b\\""}')),
  type("moods", quoted("{sad}")),
  type("numeric[]", quoted("{1.50,12345678901234567890.0123456789}")),
  type("net[]", quoted("{1.5,12345678901234567890.0123456789}")),
  type("real[]", quoted("{0.1,-0}")),
  type("timestamptz[]", quoted('{"2024-03-10 02:30:00.123456+01"}')),
  type("bytea[]", ["array['\\x00'::bytea, '']"]),
  type("jsonb[]", [`array['[1.50]'::jsonb, '"a"', 'null', '{"k": 1e30}']`]),
  type("box[]", quoted("{(0,0),(1,1);(2,2),(3,3)}")),
  type("pair[]", quoted('{"(1,a)"}')),
];

const geometries = (...texts: string[]) => texts.map((text) => `ST_GeomFromText('${text}')`);

export const MYSQL_TYPES: readonly Type[] = [
  type("boolean", ["0", "1"]),
  type("tinyint(1)", ["0", "1", "2", "-128"]),
  type("tinyint unsigned", ["0", "255"]),
  type("smallint(5) zerofill", ["0", "42", "65535"]),
  type("mediumint", ["-8388608", "7"]),
  type("int(10) zerofill", ["0", "42", "4294967295"]),
  type("bigint", WIDE),
  type("bigint(20) zerofill", ["0", "42", "9223372036854775807"]),
  type("float", SINGLES),
  type("float(7,4)", ["0.1", "999.9999", "-1"]),
  type("double", DOUBLES),
  type("double(10,2) zerofill", ["0.1", "12345.67"]),
  type("decimal(6,2)", ["1", "1.01", "-9999.99", "0"]),
  type("decimal(8,2) zerofill", ["0", "0.5", "42.1"]),
  type("decimal(8,0) zerofill", ["0", "42"]),
  type("decimal(30,10)", LONG_DECIMALS),
  type("bit(1)", ["0", "1"]),
  type("bit(12)", ["0", "49", "4095"]),
  type("bit(64)", ["0", "9223372036854775807"]),
  type("year", ["0", "1901", "2155"]),
  type("date", quoted("2024-02-29", "1000-01-01", "9999-12-31"), ["'0000-00-00'"]),
  type("datetime", quoted("2024-01-01", "2024-01-01 10:00:01"), ["'0000-00-00'"]),
  type("datetime(6)", MOMENTS, ["'0000-00-00'"]),
  type("timestamp(6) null", MOMENTS, ["'0000-00-00'"]),
  type("time", quoted("00:00", "-838:59:59", "10:30")),
  type("time(6)", quoted("10:30:00.123456", "-00:00:00.5", "10:30")),
  type("char(5) character set utf8mb4", PADDED),
  type("varchar(9) character set utf8mb4", TEXTS),
  type("varchar(9) character set latin1", quoted("é", "e", "E", "e ")),
  type("varchar(9) character set utf16", TEXTS),
  type("text character set utf8mb4", [...TEXTS, "'\\\\x00'", "'a\\0b'"]),
  type("longtext character set utf8mb4 collate utf8mb4_bin", [...TEXTS, "repeat('x', 70000)"]),
  type("binary(4)", ["x'00'", "x'89504e47'", "'a'"]),
  type("varbinary(9)", ["x''", "x'00'", "x'0000'", "'\\\\x00'", "x'ff20'"]),
  type("blob", ["x''", "x'89504e47'", "repeat(x'00ff', 9000)"]),
  type("enum('b','2','1','it''s','a\\\\b','👩') character set utf8mb4", [
    ...quoted("b", "2", "1", "it's", "👩"),
    "'a\\\\b'",
  ]),
  type("set('b','2','1')", quoted("", "b", "1", "b,2,1")),
  type("json", JSONS, ["'null'"]),
  type("point", geometries("POINT(0.1 2)", "POINT(1 2)")),
  type("geometry", [
    ...geometries("LINESTRING(0 0,1 1)", "POLYGON((0 0,1 0,1 1,0 0))"),
    "ST_GeomFromText('POINT(5 6)', 4326)",
  ]),
];

export const MARIADB_TYPES: readonly Type[] = [
  ...MYSQL_TYPES,
  type("uuid", quoted("A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11")),
  type("inet4", quoted("10.0.0.1")),
  type("inet6", quoted("::ffff:1.2.3.4", "2001:DB8::1")),
];

export const NEO4J_TYPES: readonly Type[] = [
  type("boolean", ["true", "false"]),
  type("integer", WIDE),
  type("float", ["0.1", "2.0", "-0.0", "1e300"]),
  type("number", ["1", "1.0"]),
  type("string", ["''", "'a'", "'A'", "'a '", "'007'", "'👩‍🔬'", "'null'"]),
  type("bytes", ["$bytes"]),
  type("date", ["date('2024-02-29')", "date('0001-01-01')"]),
  type("local datetime", ["localdatetime('2024-01-01T00:00')", "localdatetime('2024-03-10T02:30:00.123456789')"]),
  type("zoned datetime", ["datetime('2024-01-01T01:00[Europe/Rome]')", "datetime('2024-05-01T01:00:00.000001+05:45')"]),
  type("local time", ["localtime('10:30:00.123456789')"]),
  type("zoned time", ["time('10:00+01:00')", "time('09:00Z')"]),
  type("duration", ["duration('P1M2DT0.000000001S')", "duration('PT24H')"]),
  type("point", ["point({x: 1, y: 2})", "point({latitude: 1, longitude: 2, height: 3})"]),
  type("list", ["[]", "[1, 2]", "['a']", "[0.5]", "[true]", "[datetime('2024-01-01T01:00:00.000001+01:00')]"]),
  type("list of points", ["[point({x: 1, y: 2})]", "[duration('P1D')]"]),
];
