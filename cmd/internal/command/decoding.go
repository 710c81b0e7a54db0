// Package command holds the flags, inputs and outputs that occdecode, occlabel and occsynth have in common.
package command

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/fields"
	"github.com/occkit/occkit/internal/pipeline/lensfile"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/internal/pipeline/profile"
)

// ModeFlags are --mode, --set and --profile.
func ModeFlags(modeUsage string) []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "mode", Usage: modeUsage},
		&cli.StringSliceFlag{Name: "set", Usage: "set an option of a mode, as `KEY=VALUE` or MODE.KEY=VALUE; see occdecode modes"},
		&cli.StringFlag{Name: "profile", Usage: "read the mode and its options from a TOML `FILE`", TakesFile: true},
	}
}

// recording binds the flags that describe the recording, which a profile may hold too.
func recording(o *pipeline.Options) []option.Option {
	const longest = 1e7
	roi := option.Option{Key: "roi", Help: "search only the box `X,Y,W,H`", Set: func(text string) error {
		var values []float64
		for part := range strings.SplitSeq(text, ",") {
			v, err := strconv.Atoi(strings.TrimSpace(part))
			if values = append(values, float64(v)); err != nil {
				values = nil
				break
			}
		}
		if len(values) != 4 || values[2] < 1 || values[3] < 1 {
			return fmt.Errorf("%q is not four whole numbers X,Y,W,H with a width and a height", text)
		}
		o.ROI = unit.Box{X: values[0], Y: values[1], W: values[2], H: values[3]}
		return nil
	}}
	return []option.Option{
		roi,
		option.Time(&o.RowTime, "row-time", 1e-7, 1e-2, "the `TIME` between a rolling shutter's rows, such as 21.4us"),
		option.Rate(&o.CaptureRate, "capture-fps", 0.01, 1e7, "the `RATE` of capture, for a file that plays slower or faster"),
		option.Time(&o.From, "from", 0, longest, "skip what comes before `TIME`"),
		option.Time(&o.To, "to", 1e-6, longest, "stop at `TIME`"),
		{Key: "fields", Help: "name the parts of a payload, as `NAME BITS KIND SCALE, …`", Set: func(text string) error {
			o.Fields = text
			_, err := fields.Parse(text)
			return err
		}},
	}
}

// DecodingFlags are those that narrow or override what is found.
func DecodingFlags() []cli.Flag {
	flags := ModeFlags("try only this `MODE`; may be repeated")
	for _, o := range recording(&pipeline.Options{}) {
		flags = append(flags, &cli.StringFlag{Name: o.Key, Usage: o.Help})
	}
	return append(flags,
		&cli.BoolFlag{Name: "all-lights", Usage: "list every light that switches, also those with no clock or steady rhythm"},
		&cli.StringFlag{Name: "map", Usage: "name the lamps from a CSV `FILE` of ID, x, y, z and name", TakesFile: true},
		&cli.StringFlag{Name: "fov", Usage: "the field of view across the longer side in `DEGREES`, for a camera with no --lens"},
		&cli.StringFlag{Name: "lens", Usage: "the camera's calibration, from a `FILE` of OpenCV, ROS or occlens", TakesFile: true},
		&cli.StringFlag{Name: "bssid", Usage: "the access point's `ADDRESS`, which makes short IDs unique"},
		&cli.StringFlag{Name: "ssid", Usage: "the wireless network's `NAME`, which makes short IDs unique"},
	)
}

// Modes reads ModeFlags. What a profile says of the recording goes to o, and flags override the profile.
func Modes(c *cli.Context, o *pipeline.Options) (err error) {
	names := c.StringSlice("mode")
	if path := c.String("profile"); path != "" {
		settings, err := profile.Load(path)
		if err != nil {
			return err
		}
		for _, s := range settings {
			own := slices.DeleteFunc(recording(o), func(r option.Option) bool { return r.Key != s.Key })
			switch {
			case s.Key == "mode":
				for name := range strings.SplitSeq(s.Value, ",") {
					if _, err := modeset.Find(decoders.ModeName(strings.TrimSpace(name))); err != nil {
						return s.Fault(err)
					} else if !c.IsSet("mode") {
						names = append(names, name)
					}
				}
			case len(own) > 0:
				err = own[0].Set(s.Value)
			default:
				o.Settings = append(o.Settings, s)
			}
			if err != nil {
				return s.Fault(err)
			}
		}
	}
	for _, name := range NamesIn(names) {
		o.Modes = append(o.Modes, decoders.ModeName(name))
	}
	settings, err := option.ParseSettings(c.StringSlice("set"))
	o.Settings = append(o.Settings, settings...)
	return err
}

// NamesIn takes a flag that may be repeated, or hold a list, in either case.
func NamesIn(values []string) []string {
	return strings.FieldsFunc(strings.ToLower(strings.Join(values, ",")), func(r rune) bool { return r == ',' || r == ' ' })
}

// Decoding reads DecodingFlags, and checks them before any recording is opened.
func Decoding(c *cli.Context) (o pipeline.Options, err error) {
	if err := Modes(c, &o); err != nil {
		return o, err
	}
	for _, r := range recording(&o) {
		if c.IsSet(r.Key) {
			if err := r.Set(c.String(r.Key)); err != nil {
				return o, fmt.Errorf("--%s: %w", r.Key, err)
			}
		}
	}
	if o.To > 0 && o.To <= o.From {
		return o, errors.New("--to must come after --from")
	}
	if _, err := modeset.Receivers(o.Modes, o.Settings); err != nil {
		return o, err
	}
	if o.AllLights, o.Skim = c.Bool("all-lights"), c.Bool("skim"); o.Skim && (c.Bool("detail") || c.Bool("follow") || c.IsSet("html")) {
		return o, errors.New("--skim cannot go with --detail, --html or --follow: find the times with --skim, then give them as --from and --to")
	}
	if c.IsSet("lens") {
		if o.Lens, err = lensfile.Load(c.String("lens")); err != nil {
			return o, err
		}
	}
	o.Map, err = mapOf(c, &o)
	return o, err
}

// HasPlaces reports whether some lamps can get a place: from a map, or from their own fields.
func HasPlaces(c *cli.Context, o *pipeline.Options) bool {
	layout, _ := fields.Parse(o.Fields)
	return c.IsSet("map") || layout.HasNumbers("x", "y", "z")
}

func mapOf(c *cli.Context, o *pipeline.Options) (m *places.Map, err error) {
	switch {
	case c.IsSet("fov") && c.IsSet("lens"):
		return nil, errors.New("give --fov or --lens, not both")
	case c.IsSet("fov") && !HasPlaces(c, o):
		return nil, errors.New("--fov needs --map, or fields named x, y and z")
	case slices.ContainsFunc([]string{"map", "bssid", "ssid", "fov"}, c.IsSet):
		m = &places.Map{SSID: c.String("ssid")}
	}
	if c.IsSet("bssid") {
		if m.BSSID, err = places.ParseBSSID(c.String("bssid")); err != nil {
			return nil, fmt.Errorf("--bssid: %w", err)
		}
	}
	if c.IsSet("fov") {
		if err := option.Float(&m.FOV, "fov", 1, 170, "").Set(c.String("fov")); err != nil {
			return nil, fmt.Errorf("--fov: %w", err)
		}
	}
	if c.IsSet("map") {
		m.Entries, err = places.Load(c.String("map"))
	}
	return m, err
}
