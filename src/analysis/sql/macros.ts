/** Java's date pattern letters and what `strftime` and `strptime` call them. Longer ones come first. */
const PATTERN_LETTERS = Object.entries({
  yyyy: "%Y",
  yy: "%y",
  y: "%Y",
  MMMM: "%B",
  MMM: "%b",
  MM: "%m",
  M: "%-m",
  dd: "%d",
  d: "%-d",
  DDD: "%j",
  D: "%-j",
  EEEE: "%A",
  EEE: "%a",
  E: "%a",
  HH: "%H",
  H: "%-H",
  hh: "%I",
  h: "%-I",
  a: "%p",
  mm: "%M",
  m: "%-M",
  ss: "%S",
  s: "%-S",
  SSS: "%g",
});

const LETTER_MAP = `MAP {${PATTERN_LETTERS.map(([from, to]) => `'${from}': '${to}'`)}}`;
const PATTERN_PART = `'''[^'']*''|${PATTERN_LETTERS.map(([from]) => from).join("|")}|.'`;
/** The argument `pattern` as DuckDB writes it. One with a `%` in it is written so already. Quoted text stays as it is. */
const DATE_PATTERN = `CASE WHEN contains(pattern, '%') THEN pattern ELSE array_to_string(
  [coalesce(${LETTER_MAP}[part], trim(part, '''')) FOR part IN regexp_extract_all(pattern, ${PATTERN_PART})], '') END`;

/** Functions of Spark SQL and MariaDB that DuckDB lacks or calls otherwise, each as what follows `CREATE MACRO name`. */
export const MACROS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    nvl: "(x, y) AS coalesce(x, y)",
    nvl2: "(x, y, z) AS CASE WHEN x IS NULL THEN z ELSE y END",
    isnotnull: "(x) AS x IS NOT NULL",
    pmod: "(x, y) AS (x % y + y) % y",
    std: "(x) AS stddev_samp(x)",
    percentile: "(x, share) AS quantile_cont(x, share)",
    percentile_approx: "(x, share) AS quantile_disc(x, share)",
    collect_list: "(x) AS list(x) FILTER (x IS NOT NULL)",
    collect_set: "(x) AS list_sort(list_distinct(list(x)))",
    size: "(items) AS len(items)",
    array_size: "(items) AS len(items)",
    array_min: "(items) AS list_min(items)",
    array_max: "(items) AS list_max(items)",
    array_join: "(items, separator) AS array_to_string(items, separator)",
    sort_array: "(items) AS list_sort(items), (items, up) AS if(up, list_sort(items), list_reverse_sort(items))",
    explode: "(items) AS unnest(items)",
    locate: "(part, whole) AS instr(whole, part)",
    substring_index: `(s, mark, n) AS array_to_string(
      if(n < 0, string_split(s, mark)[n:], string_split(s, mark)[:n]), mark)`,
    startswith: "(whole, part) AS starts_with(whole, part)",
    endswith: "(whole, part) AS ends_with(whole, part)",
    regexp_like: "(whole, pattern) AS regexp_matches(whole, pattern)",
    rlike: "(whole, pattern) AS regexp_matches(whole, pattern)",
    initcap: "(s) AS array_to_string([upper(w[1]) || lower(w[2:]) FOR w IN string_split(s, ' ')], ' ')",
    to_date: `(x) AS x::DATE, (x, pattern) AS strptime(x, ${DATE_PATTERN})::DATE`,
    date_format: `(x, pattern) AS strftime(x::TIMESTAMP, ${DATE_PATTERN})`,
    datediff: "(a, b) AS date_diff('day', b::DATE, a::DATE), (unit, a, b) AS date_diff(unit, a, b)",
    date_add: "(x, span) AS x::TIMESTAMP + span::INTERVAL, (x, days BIGINT) AS x::DATE + days::INTEGER",
    date_sub:
      "(x, span) AS x::TIMESTAMP - span::INTERVAL, (x, days BIGINT) AS x::DATE - days::INTEGER, " +
      "(unit, a, b) AS datesub(unit, a, b)",
    add_months: "(x, months) AS (x::DATE + to_months(months::INTEGER))::DATE",
  }),
);
