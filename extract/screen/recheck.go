package screen

// recheck goes on testing a grid that passed its trial. Scenery passes now and then, and must not hide the lamps in
// front of it for the rest of the recording.
type recheck struct {
	// earlier has the last two patches, the older first. Since has the borders of the frames in this check.
	earlier [2]*patch
	since   borders
	frames  int
	// failed counts the latest checks in a row that showed no grid, and confirmed says that one has shown it.
	failed    int
	confirmed bool
}

func (r *recheck) note(p *patch, columns, rows int) {
	r.since.add(r.earlier[0], p)
	if r.frames++; r.frames < longTrial {
		return
	}
	// Filler can hide the borders one way, so clear ones the other way will do.
	across, down := r.since.clarity(0, columns), r.since.clarity(1, rows)
	if r.failed++; min(across, down) > faintContrast || max(across, down) > clearContrast {
		r.failed, r.confirmed = 0, true
	}
	r.since, r.frames = borders{}, 0
}

// isRefuted reports whether the grid has never shown again. One that has may only be pausing between messages.
func (r *recheck) isRefuted() bool {
	const chances = 3
	return !r.confirmed && r.failed >= chances
}
