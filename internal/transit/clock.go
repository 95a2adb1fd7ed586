package transit

import "strconv"

// AppendClock appends seconds from the start of a service date as GTFS writes them: HH:MM:SS, perhaps past 24:00.
func AppendClock(dst []byte, seconds int32) []byte {
	if seconds < 10*3600 {
		dst = append(dst, '0')
	}
	dst = strconv.AppendInt(dst, int64(seconds/3600), 10)
	m, s := byte(seconds/60%60), byte(seconds%60)
	return append(dst, ':', '0'+m/10, '0'+m%10, ':', '0'+s/10, '0'+s%10)
}
