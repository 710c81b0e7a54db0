package trial

var pointScenes = []Generator{}
