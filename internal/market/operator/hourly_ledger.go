package operator

import (
	"slices"

	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/market/clearing"
	"github.com/bidsim/bidsim/internal/market/fleet"
	"github.com/bidsim/bidsim/internal/market/ledger"
)

// Less unserved power than this is rounding.
const negligibleMW = 1e-6

// openLedger makes room in the ledger, and has the sheet write straight into it.
func (d *hourlyDispatcher) openLedger() {
	l := d.Ledger
	for _, unit := range d.watch.Units {
		l.AddAsset(unit, ledger.Place{Bus: d.Units[unit].Common().Bus})
		asset := &l.Assets[unit]
		d.sheet.Units = append(d.sheet.Units, clearing.UnitSeries{
			Output: l.Settlements[0].SoldMW[unit], Cost: asset.RunningCost, Price: asset.Prices[ledger.DayAhead],
		})
	}
	for _, place := range d.Request.Places {
		l.AddPlace(place)
		d.sheet.Prices = append(d.sheet.Prices, l.Prices(place))
	}
	l.AddLines(len(d.Network.Case.Branches))
	if d.Request.Detail {
		l.Grid = make([]ledger.GridHour, len(d.price))
	}
	d.sheet.Notice = d.notice
}

func (d *hourlyDispatcher) closeZone() {
	l, sums := d.Ledger, &d.sheet.Sums
	l.Zone = ledger.Zone{
		ServedMWh: sums.Served, UnservedMWh: l.Zone.UnservedMWh, LossOfLoadHours: l.Zone.LossOfLoadHours,
		ConsumerCost: sums.ConsumerCost, CongestionRent: sums.CongestionRent,
		TieFullHours: float64(sums.TieFullHours), PriceSettingHours: float64(sums.PriceSettingHours),
		ProductionCost: sums.ProductionCost, TieCost: sums.TieCost, TieRent: sums.TieRent, SpilledMWh: max(sums.Spilled, 0),
	}
	for unit, u := range d.Units {
		if c, commits := u.(*fleet.Committed); commits {
			l.Zone.ProductionCost += c.StartCost * float64(len(l.Assets[unit].Starts))
		}
	}
}

// notice records an hour's full lines, surplus and unserved load.
func (d *hourlyDispatcher) notice(hour int, o *clearing.Outcome) {
	l := d.Ledger
	hub, load := d.price[hour], l.Load[hour]
	if l.Grid != nil {
		l.Grid[hour] = d.gridHour(o, hub, load)
	}
	for _, branch := range o.Binding {
		l.BindingHours[branch]++
	}
	for i := range o.Limits {
		limit := &o.Limits[i]
		shadowPrice, rent := limit.At(hub)
		l.ShadowPrices[limit.Branch] += shadowPrice
		l.LineRents[limit.Branch] += rent
	}
	if o.MinimumSetsPrice && d.hasMinimums {
		l.Operation.SurplusHours++
	}
	shed := o.Shed.At(load)
	if shed <= negligibleMW {
		return
	}
	l.Zone.UnservedMWh += shed
	l.Zone.LossOfLoadHours++
	l.Operation.IdleShedHours += float64(numeric.Indicator(d.Plan.AnyChoseToRest(hour)))
	for _, in := range o.ShedIn {
		if mw := in.MW.At(load); mw > negligibleMW/float64(len(o.ShedIn)) {
			l.Shed(hour, in.Area, mw)
		}
	}
}

func (d *hourlyDispatcher) gridHour(o *clearing.Outcome, hub, load float64) ledger.GridHour {
	h := ledger.GridHour{ImportMW: o.Import.At(load), Binding: slices.Clone(o.Binding)}
	for _, flow := range o.Flows {
		h.FlowMW = append(h.FlowMW, flow.At(load))
	}
	prices := o.Prices[len(d.Request.Places):]
	h.Prices = make([]float64, len(o.ShedAt))
	for i, bus := range d.Network.Case.Buses {
		h.ShedMW = append(h.ShedMW, o.ShedAt[i].At(load))
		if !bus.Isolated {
			h.Prices[i] = prices[0].At(hub)
			prices = prices[1:]
		}
	}
	return h
}
