// The parts of a reserve review's result that the console shows.

interface Figures {
  paid: number | null;
  incurred: number | null;
  ibnr: number | null;
  unpaid: number | null;
  ultimate: number;
  loss_ratio: number | null;
  change_in_ultimate: number | null;
}

interface Estimate {
  method: string;
  measure: string | null;
  ultimate: number | null;
}

interface OriginReview {
  origin: string;
  figures: Figures;
  estimates: (Estimate & { weight: number })[];
  given_ultimate: number | null;
  given_weight: number | null;
}

interface Step {
  development: number;
  averages: Record<string, number | null>;
  previous: number | null;
  factor: number;
  source: string;
  selected_average: string | null;
  to_ultimate: number;
}

interface Pattern {
  measure: "paid" | "incurred";
  tail_factor: number;
  last_development: number;
  steps: Step[];
}

interface LinkRatio {
  measure: string;
  origin: string;
  development: number;
  diagonal: string;
  ratio: number | null;
  usage: string;
  is_outlier: boolean;
}

interface Quantile {
  level: number;
  quantile: number;
}

interface SegmentReview {
  segment: string | null;
  reason: string | null;
  total: Figures | null;
  range: { standard_error: number | null; lognormal: Quantile[]; simulated: { levels: Quantile[] } | null } | null;
  origins: OriginReview[];
  methods: Estimate[];
  patterns: Pattern[];
  unavailable: { part: string; reason: string }[];
  cells: { origin: string; development: number; paid: number | null; incurred: number | null }[];
  link_ratios: LinkRatio[];
}

interface ReviewResult {
  as_at: string;
  total: Figures;
  segments: SegmentReview[];
}
