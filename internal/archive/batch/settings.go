package batch

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// Settings are the options that a result depends on, as a batch folder stores them. Profiles, maps and lenses are
// there by their content, so that a worker needs none of those files.
type Settings struct {
	Format      int                 `json:"format"`
	Modes       []decoders.ModeName `json:"modes,omitempty"`
	Set         []setting           `json:"set,omitempty"`
	ROI         [4]float64          `json:"roi,omitzero"`
	RowTime     unit.Seconds        `json:"row_time,omitempty"`
	CaptureRate unit.Hertz          `json:"capture_fps,omitempty"`
	From        unit.Seconds        `json:"from,omitempty"`
	To          unit.Seconds        `json:"to,omitempty"`
	Explain     bool                `json:"explain,omitempty"`
	Detail      bool                `json:"detail,omitempty"`
	AllLights   bool                `json:"all_lights,omitempty"`
	Payloads    bool                `json:"payloads,omitempty"`
	Lamps       []lamp              `json:"lamps,omitempty"`
	BSSID       string              `json:"bssid,omitempty"`
	FOV         float64             `json:"fov,omitempty"`
	SSID        string              `json:"ssid,omitempty"`
	Lens        *optics.Calibration `json:"lens,omitempty"`
	Fields      string              `json:"fields,omitempty"`
	Skim        bool                `json:"skim,omitempty"`
}

type setting struct {
	Key   string `json:"key"`
	Value string `json:"value"`
	// Origin is "profile" for a key from one, which may be a transmitter's. Its name and line do not matter.
	Origin string `json:"origin,omitempty"`
}

type lamp struct {
	ID    string `json:"id,omitempty"`
	BSSID string `json:"bssid,omitempty"`
	IP    string `json:"ip,omitempty"`
	report.Place
	Line       int    `json:"line"`
	SSID       string `json:"ssid,omitempty"`
	Unsurveyed bool   `json:"unsurveyed,omitempty"`
}

// SettingsOf keeps what decides a report. With payloads, each distinct good payload is saved too.
func SettingsOf(o pipeline.Options, payloads bool) Settings {
	s := Settings{
		Format: format, Modes: o.Modes, ROI: [4]float64{o.ROI.X, o.ROI.Y, o.ROI.W, o.ROI.H}, RowTime: o.RowTime,
		CaptureRate: o.CaptureRate, From: o.From, To: o.To, Explain: o.Explain, Detail: o.Detail, AllLights: o.AllLights, Payloads: payloads,
		Lens: o.Lens, Fields: o.Fields, Skim: o.Skim,
	}
	for _, one := range o.Settings {
		if one.Origin != "" {
			one.Origin = "profile"
		}
		s.Set = append(s.Set, setting(one))
	}
	if o.Map != nil {
		s.BSSID, s.SSID, s.FOV = o.Map.BSSID, o.Map.SSID, o.Map.FOV
		for _, e := range o.Map.Entries {
			s.Lamps = append(s.Lamps, lamp(e))
		}
	}
	return s
}

func (s *Settings) options() pipeline.Options {
	o := pipeline.Options{
		Modes: s.Modes, ROI: unit.Box{X: s.ROI[0], Y: s.ROI[1], W: s.ROI[2], H: s.ROI[3]}, RowTime: s.RowTime,
		CaptureRate: s.CaptureRate, From: s.From, To: s.To, Explain: s.Explain, Detail: s.Detail, AllLights: s.AllLights,
		Lens: s.Lens, Fields: s.Fields, Skim: s.Skim,
	}
	for _, one := range s.Set {
		o.Settings = append(o.Settings, option.Setting(one))
	}
	if len(s.Lamps) > 0 || s.BSSID+s.SSID != "" || s.FOV > 0 {
		o.Map = &places.Map{BSSID: s.BSSID, SSID: s.SSID, FOV: s.FOV}
		for _, l := range s.Lamps {
			o.Map.Entries = append(o.Map.Entries, places.Entry(l))
		}
	}
	return o
}
