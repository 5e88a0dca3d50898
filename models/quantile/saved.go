package quantile

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/bidsim/bidsim/internal/invalid"
	"github.com/bidsim/bidsim/models/internal/intraday"
)

// saved is a model as JSON holds it. These models are their data, so reading
// one repeats the fit.
type saved[Options any] struct {
	Options Options        `json:"options"`
	History intraday.Saved `json:"history"`
}

func restore[Options any](data []byte) (*intraday.Model, Options, error) {
	var s saved[Options]
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&s); err != nil {
		return nil, s.Options, invalid.Errorf("%w", err)
	}
	hours, err := intraday.Restore(s.History)
	return hours, s.Options, err
}

// MarshalJSON implements json.Marshaler.
func (k *Kernel) MarshalJSON() ([]byte, error) {
	return json.Marshal(saved[KernelOptions]{k.options, k.hours.Save()})
}

// UnmarshalJSON implements json.Unmarshaler, and checks what it reads.
func (k *Kernel) UnmarshalJSON(data []byte) error {
	hours, o, err := restore[KernelOptions](data)
	if err != nil {
		return err
	}
	if o, err = o.withDefaults(); err != nil {
		return err
	}
	restored, err := newKernel(context.Background(), hours, o)
	if err == nil {
		*k = *restored
	}
	return err
}

// MarshalJSON implements json.Marshaler.
func (m *Historical) MarshalJSON() ([]byte, error) {
	return json.Marshal(saved[HistoricalOptions]{m.options, m.hours.Save()})
}

// UnmarshalJSON implements json.Unmarshaler, and checks what it reads.
func (m *Historical) UnmarshalJSON(data []byte) error {
	hours, o, err := restore[HistoricalOptions](data)
	if err != nil {
		return err
	}
	restored, err := newHistorical(hours, o)
	if err == nil {
		*m = *restored
	}
	return err
}
