package transit

// Transfer is what a feed says about changing vehicles from one stop to another, or at one.
type Transfer struct {
	From, To    int32 // indexes into Stops
	Seconds     int32 // the least that it takes, or Absent
	IsForbidden bool
}
