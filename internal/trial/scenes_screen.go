package trial

var screenScenes = []Generator{}
