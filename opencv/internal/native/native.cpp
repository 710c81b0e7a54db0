#include "native.h"

#include <cstring>
#include <opencv2/calib3d.hpp>

namespace {

// guarded keeps an exception from reaching Go, where it would end the program.
template <typename Call> char *guarded(Call call) {
	try {
		call();
		return nullptr;
	} catch (const cv::Exception &failure) {
		return strdup(failure.err.c_str());
	} catch (const std::exception &failure) {
		return strdup(failure.what());
	}
}

cv::Mat over(const double *values, int rows, int columns, int channels = 1) {
	return cv::Mat(rows, columns, CV_64FC(channels), const_cast<double *>(values));
}

// distortionOf has the shortest of OpenCV's lengths that leaves nothing out.
cv::Mat distortionOf(const Lens *lens) {
	int count = lens->fisheye ? 4 : 5;
	for (int i = count; i < 12; i++) {
		if (lens->distortion[i] != 0) count = i < 8 ? 8 : 12;
	}
	return over(lens->distortion, count, 1);
}

} // namespace

char *calibrate_fisheye(Lens *lens, const double *places, const double *seen, int views, int corners, double *poses) {
	return guarded([&] {
		std::vector<cv::Mat> boards(views, over(places, corners, 1, 3)), pictures;
		for (int i = 0; i < views; i++) pictures.push_back(over(seen + 2 * corners * i, corners, 1, 2));
		cv::Mat matrix, distortion;
		std::vector<cv::Vec3d> turns, shifts;
		cv::fisheye::calibrate(boards, pictures, cv::Size(lens->width, lens->height), matrix, distortion, turns, shifts,
			cv::fisheye::CALIB_RECOMPUTE_EXTRINSIC | cv::fisheye::CALIB_FIX_SKEW | cv::fisheye::CALIB_FIX_K4);
		std::memcpy(lens->matrix, matrix.ptr<double>(), sizeof lens->matrix);
		std::memcpy(lens->distortion, distortion.ptr<double>(), 4 * sizeof(double));
		for (int i = 0; i < views; i++) {
			std::memcpy(poses + 6 * i, turns[i].val, sizeof turns[i].val);
			std::memcpy(poses + 6 * i + 3, shifts[i].val, sizeof shifts[i].val);
		}
	});
}

char *project(const Lens *lens, const double *pose, const double *places, int count, double *seen) {
	return guarded([&] {
		cv::Mat out = over(seen, count, 1, 2), turn = over(pose, 3, 1), shift = over(pose + 3, 3, 1);
		if (lens->fisheye) {
			cv::fisheye::projectPoints(over(places, count, 1, 3), out, turn, shift, over(lens->matrix, 3, 3), distortionOf(lens));
		} else {
			cv::projectPoints(over(places, count, 1, 3), turn, shift, over(lens->matrix, 3, 3), distortionOf(lens), out);
		}
	});
}

char *solve_pose(const Lens *lens, const double *places, const double *seen, int count, double *pose) {
	return guarded([&] {
		cv::Mat turn = over(pose, 3, 1), shift = over(pose + 3, 3, 1);
		cv::solvePnP(over(places, count, 1, 3), over(seen, count, 1, 2), over(lens->matrix, 3, 3), distortionOf(lens), turn, shift);
	});
}

char *describe(const Lens *lens, const char *extension, double error, int views, char **text) {
	return guarded([&] {
		cv::FileStorage file(extension, cv::FileStorage::WRITE | cv::FileStorage::MEMORY);
		file << "image_width" << lens->width << "image_height" << lens->height << "fisheye_model" << int(lens->fisheye);
		file << "camera_matrix" << over(lens->matrix, 3, 3) << "distortion_coefficients" << distortionOf(lens);
		file << "avg_reprojection_error" << error << "nr_of_frames" << views;
		*text = strdup(file.releaseAndGetString().c_str());
	});
}
