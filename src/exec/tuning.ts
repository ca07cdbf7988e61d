/** Sizes at which the engine changes its method. Tests lower them, so that tiny programs take every path. */
export interface Tuning {
  /** The least input, in rows, for which a stratum is split into shards. */
  readonly shardRows: number;
  /** Outside recursion, the least rows that joins visit for each row of the input, which a split must copy. */
  readonly shardWork: number;
  /** The bytes of a CSV file after which helper threads join in. */
  readonly helpedBytes: number;
  /** The least number of rows that helper threads help to sort. */
  readonly helpedRows: number;
  /** The least work left, in milliseconds, for which helper threads join in. At 0 they get all that they can take. */
  readonly helperMs: number;
  /** The least size of a relation whose new rows are taken key by key. */
  readonly keyedRows: number;
  /** The least rows that a key must have for that. */
  readonly rowsPerKey: number;
  /** The least input, in rows, for which a rule that cannot repeat a row is run without the check for duplicates. */
  readonly uncheckedRows: number;
  /** The least number of values a key for which sets are united a word at a time. */
  readonly denseSet: number;
  /** The least number of changed minima or maxima of which a round shows only the best. */
  readonly bestFirstGroups: number;
  /** How often a total may be outgrown, on average, before the groups are put in order. That costs about two such times. */
  readonly replacementsPerGroup: number;
  /** The least number of rows for one key among which a condition searches, in place of testing each. */
  readonly searchedRows: number;
  /** What sorting a row for such a search costs, in rows visited. */
  readonly sortWork: number;
}

const DEFAULT_TUNING: Tuning = {
  shardRows: 2000,
  shardWork: 6,
  helpedBytes: 1 << 23,
  helpedRows: 1 << 21,
  helperMs: 400,
  keyedRows: 256,
  rowsPerKey: 3,
  uncheckedRows: 4096,
  denseSet: 32,
  bestFirstGroups: 256,
  replacementsPerGroup: 2,
  searchedRows: 16,
  sortWork: 12,
};

export function tuningFrom(choices: Partial<Tuning> = {}): Tuning {
  return { ...DEFAULT_TUNING, ...choices };
}
