package warn

// Kinds that come from a study's own keys and files. The class "units" says that a
// number is probably not in the units that bidsim expects.
const (
	HeatRateUnits Kind = "units.heat_rate"
	PercentUnits  Kind = "units.per_cent"
	PowerUnits    Kind = "units.power"
	LevelUnits    Kind = "units.level"
	NoCost        Kind = "units.no_cost"
	NeverRuns     Kind = "units.never_runs"
	EndlessEnergy Kind = "units.endless_energy"

	StaleHistory Kind = "data.stale_history"
	NoForecast   Kind = "data.no_forecast"

	CaseNote         Kind = "study.case"
	UnlimitedTie     Kind = "study.unlimited_tie"
	FlatAvailability Kind = "study.flat_availability"
	FlatCost         Kind = "study.flat_cost"
	Lossless         Kind = "study.lossless_battery"
	SameSeries       Kind = "study.same_series"
	Trades           Kind = "study.trades"
	UnitsFile        Kind = "study.units"
	DearReserve      Kind = "study.dear_reserve"
	Curve            Kind = "study.curve"
	Contradiction    Kind = "study.contradicting_quotes"
	StaleQuote       Kind = "study.stale_quote"
	Unquoted         Kind = "study.unquoted_hours"
	FreeToIdle       Kind = "study.free_to_idle"
	PastHorizon      Kind = "study.past_horizon"
	Calendar         Kind = "study.calendar"
	ScenarioFile     Kind = "study.scenario_file"
	Strategy         Kind = "study.strategy"
	ShortPeriod      Kind = "study.short_period"
	PartialStress    Kind = "study.partial_stress"
	NoCompany        Kind = "study.no_company"
	Undated          Kind = "study.undated_quote"
	Preset           Kind = "study.preset"
	BlindBid         Kind = "study.blind_bid"
	BeforeAuction    Kind = "study.before_auction"
	OlderDefault     Kind = "study.older_default"
)

// Kinds that come from a price model.
const (
	NoLoad           Kind = "model.no_load"
	BorrowedFuel     Kind = "model.borrowed_fuel"
	ShortSeries      Kind = "model.short_series"
	ModelFit         Kind = "model.fit"
	ModelBound       Kind = "model.bound"
	ForgottenHistory Kind = "model.forgotten_history"
	FarFromRecent    Kind = "model.far_from_recent"
	FarFromQuote     Kind = "model.far_from_quote"
	Backtest         Kind = "model.backtest"
)

// NoLoadText opens the warning of every model that was fitted without load. The
// public models give sentences only, so this is how that kind is told.
const NoLoadText = "the history has no load"

// Kinds that come from the fit of a tail to losses.
const (
	NoTail       Kind = "tail.none"
	HeavyTail    Kind = "tail.heavy"
	PoorTail     Kind = "tail.poor_fit"
	TooFewLosses Kind = "tail.too_few_losses"
)

// Kinds that only a finished run can show.
const (
	Clipped         Kind = "result.clipped"
	Shortage        Kind = "result.shortage"
	Surplus         Kind = "result.surplus"
	IdleShed        Kind = "result.idle_while_shedding"
	ShedBelowCap    Kind = "result.shed_below_cap"
	Mispriced       Kind = "result.mispriced_contract"
	NoEffect        Kind = "result.no_effect"
	OtherPrices     Kind = "result.other_prices"
	Infeasible      Kind = "result.infeasible"
	PrecisionMissed Kind = "result.precision_missed"
	StoppedEarly    Kind = "result.stopped_early"
	InSample        Kind = "result.in_sample"
	LimitMissed     Kind = "result.cvar_limit_missed"
	WorseDecision   Kind = "result.worse_decision"
	PlainBid        Kind = "result.plain_bid"
	LeftOut         Kind = "result.left_out"
	OtherVersion    Kind = "result.other_version"
)

// Unknown is the kind of a warning from a file that was stored without kinds.
const Unknown Kind = "stored.unknown"
