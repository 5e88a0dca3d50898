package sim

import "github.com/bidsim/bidsim/internal/numeric"

// Less unserved power than this is rounding.
const negligibleMW = 1e-6

func (w *worker) settle() {
	a := w.account
	a.Span = w.Span
	loss := a.HourlyLoss[w.First:w.End]
	for i := range loss {
		loss[i] = w.fixedCost
	}
	if w.settles {
		w.settleUnits()
	}
	if w.clears {
		w.settleSystem()
	}
	for i := range w.study.Contracts {
		w.settleContract(&w.study.Contracts[i], &a.Contracts[i])
	}
	// The loss has a sum of its own, so that the calendar cannot change its rounding.
	a.Loss = sum(loss)
	for i, month := range w.months {
		if hours := month.within(w.Span); hours.Len() > 0 {
			a.Months[i] = sum(a.HourlyLoss[hours.First:hours.End])
		}
	}
}

func (w *worker) settleUnits() {
	for unit, hours := range w.hoursOut {
		w.account.Units[unit].HoursOut = float64(hours)
	}
	for watched, unit := range w.owned {
		u, a := &w.study.Units[unit], &w.account.Units[unit]
		if w.clears {
			w.settleCleared(watched, a)
		} else {
			w.settleAtHub(unit, a)
		}
		a.FixedCost = u.FixedCostPerHour * float64(w.Len())
		if u.Commitment != nil {
			w.settleStarts(unit, a)
		}
	}
}

func (w *worker) settleCleared(watched int, a *UnitAccount) {
	outcomes := w.outcomes[w.First:w.End]
	price, load, loss := w.Price[w.First:][:len(outcomes)], w.Load[w.First:][:len(outcomes)], w.account.HourlyLoss[w.First:][:len(outcomes)]
	var energy, revenue, cost float64
	for i, outcome := range outcomes {
		u := &outcome.Units[watched]
		mw, spent := u.Output.At(load[i]), u.Cost.At(load[i])
		earned := mw * u.Price.At(price[i])
		energy, revenue, cost = energy+mw, revenue+earned, cost+spent
		loss[i] += spent - earned
	}
	a.EnergyMWh, a.Revenue, a.RunningCost = energy, revenue, cost
}

func (w *worker) settleAtHub(unit int, a *UnitAccount) {
	schedule, varying, output := w.study.Units[unit].Schedule, w.varying(unit), w.output[unit]
	for _, p := range w.periods {
		hours, taker := p.within(w.Span), p.takers[unit]
		for hour := hours.First; hour < hours.End; hour++ {
			var mw, spent float64
			availability, extraCost := varying.At(hour)
			switch {
			case w.idle(unit, hour):
			case schedule != nil:
				mw, spent = taker.Deliver(schedule[hour], availability, extraCost)
			default:
				mw, spent = taker.Dispatch(w.Price[hour], availability, extraCost)
			}
			earned := mw * w.Price[hour]
			a.EnergyMWh, a.Revenue, a.RunningCost = a.EnergyMWh+mw, a.Revenue+earned, a.RunningCost+spent
			output[hour] = mw
			w.account.HourlyLoss[hour] += spent - earned
		}
	}
}

func (w *worker) settleStarts(unit int, a *UnitAccount) {
	c := w.study.Units[unit].Commitment
	wasOn := w.opening[unit].on
	for hour := w.First; hour < w.End; hour++ {
		on := w.running[unit][hour]
		if on && !wasOn {
			a.Starts++
			w.account.HourlyLoss[hour] += c.StartCost
		}
		wasOn = on
	}
	a.StartCost = a.Starts * c.StartCost
}

func (w *worker) settleSystem() {
	outcomes := w.outcomes[w.First:w.End]
	price, load, binding := w.Price[w.First:][:len(outcomes)], w.Load[w.First:][:len(outcomes)], w.account.BindingHours
	var served, paid, rent, unserved float64
	var shedding, tieFull, priceSetting int
	for i, o := range outcomes {
		served += o.Served.At(load[i])
		paid += o.ConsumerCost.At(price[i], load[i])
		rent += o.CongestionRent.At(price[i], load[i])
		if shed := o.Shed.At(load[i]); shed > negligibleMW {
			unserved += shed
			shedding++
		}
		tieFull += numeric.Indicator(o.TieFull)
		priceSetting += numeric.Indicator(o.CompanySetsPrice)
		for _, branch := range o.Binding {
			binding[branch]++
		}
	}
	w.account.System = SystemAccount{
		ServedMWh: served, UnservedMWh: unserved, ConsumerCost: paid, CongestionRent: rent,
		LossOfLoadHours: float64(shedding), TieFullHours: float64(tieFull), PriceSettingHours: float64(priceSetting),
	}
}

// sum keeps four running totals, so that no addition waits for the last. Unlike
// gonum's, its rounding does not depend on where the slice lies in memory.
func sum(values []float64) float64 {
	var a, b, c, d float64
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d = a+values[0], b+values[1], c+values[2], d+values[3]
	}
	for _, value := range values {
		a += value
	}
	return (a + b) + (c + d)
}
