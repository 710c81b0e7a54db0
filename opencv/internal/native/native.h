#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

// A function that returns text gives NULL on success, and else OpenCV's complaint. The caller frees all text.

typedef struct {
	int width, height;
	bool fisheye;
	double matrix[9], distortion[12];
} Lens;

char *calibrate_fisheye(Lens *lens, const double *places, const double *seen, int views, int corners, double *poses);
char *project(const Lens *lens, const double *pose, const double *places, int count, double *seen);
char *solve_pose(const Lens *lens, const double *places, const double *seen, int count, double *pose);
char *describe(const Lens *lens, const char *extension, double error, int views, char **text);

#ifdef __cplusplus
}
#endif
